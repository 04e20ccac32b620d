"""What `add_to` leaves with the user.

`added` is what the user holds, `insertion` records what one call put in the model, and
`solution` goes from the weights in a solved model to the piece that they choose.
"""
