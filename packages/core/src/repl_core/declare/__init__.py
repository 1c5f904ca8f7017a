"""What a plugin declares. Nothing here imports anything heavy."""
