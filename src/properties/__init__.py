"""Each property's plain definition, as the paper states it, and its kind of witness.

This is the trusted part: engines only search, and what they find is judged here.
"""
