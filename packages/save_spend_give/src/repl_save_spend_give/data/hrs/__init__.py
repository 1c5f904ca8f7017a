"""The Health and Retirement Study.

Wave W is the year 1990 + 2W. After a death, a relative gives an exit interview.
"""
