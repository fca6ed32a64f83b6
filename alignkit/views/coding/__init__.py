"""Choosing the reading frame, the strand and the coding region of DNA that is to be translated."""
