"""Replication of the work-from-home data package of Kaplan, Moll and Violante."""
