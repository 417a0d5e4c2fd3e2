"""The fast, untrusted counterparts of the definitions in `properties`."""
