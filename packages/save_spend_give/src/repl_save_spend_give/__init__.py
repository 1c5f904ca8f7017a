"""A reconstruction of Barczyk, Fahle and Kredler, Save, Spend or Give?."""
