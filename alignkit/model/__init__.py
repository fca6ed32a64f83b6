"""The parts that a model is made of, each abstract and with its plainest implementation."""
