"""Replication of García-Pérez and Rendon, Family Job Search and Wealth."""
