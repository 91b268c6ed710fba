"""The belief propagation equations of Xu and Zhou (2017), and their iteration on a graph."""
