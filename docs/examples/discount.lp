\ Buy 7 tonnes, from a supplier whose price falls with the amount, or on the spot.
Minimize
 cost: 0 w0 + 20 w1 + 32 w2 + 38 w3 + 4.4 spot
Subject To
 amount: 0 w0 + 4 w1 + 8 w2 + 12 w3 - bought = 0
 weights: w0 + w1 + w2 + w3 = 1
 demand: bought + spot = 7
SOS
 curve: S2:: w0:0 w1:1 w2:2 w3:3
End
