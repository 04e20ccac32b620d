"""Adding a formulation to the model of a modelling library, one module a library."""
