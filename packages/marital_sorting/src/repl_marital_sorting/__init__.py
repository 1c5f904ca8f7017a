"""Replication of Anderberg and Vickery's model of ethnic marital sorting with local social norms."""
