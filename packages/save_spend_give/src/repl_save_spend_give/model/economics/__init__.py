"""The economy of the quantitative game, one piece a file. Nothing here knows of the wealth grid.

preferences   utility of renters and owners
risks         earnings, ability, death, disability and medical bills
budget        who earns and pays what, and who qualifies for Medicaid
gifts         altruistic gifts to someone without wealth
bargaining    what may be proposed, and which proposal wins
"""
