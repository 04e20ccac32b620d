"""A module for each kind of model that can have special ordered sets."""
