"""Tests of the data, and the warnings that they give. Healthy data rarely trigger any."""
