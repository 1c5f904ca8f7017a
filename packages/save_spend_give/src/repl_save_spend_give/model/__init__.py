"""The models and the survey statistics: arrays in, arrays out."""
