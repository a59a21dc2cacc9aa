"""The rulebook and the state diagrams, made from the declarations."""
