"""What earlier releases called things, and what they pickled.

`moved` serves the old names, with the help of the other modules here.
"""
