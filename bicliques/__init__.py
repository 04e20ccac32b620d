from bicliques import covers, graphs
from bicliques.combinators import *
from bicliques.constraints import *
from bicliques.verification import verify
from bicliques.colouring import common_biclique
from bicliques.core.cover import *
