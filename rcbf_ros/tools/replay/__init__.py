"""A recorded drive through the filter, offline. It uses the node's own code, and no DDS."""
