"""Replication of Cosaert, Theloudis and Verheyden, Togetherness in the Household."""
