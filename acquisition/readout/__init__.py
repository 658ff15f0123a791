"""From records to readings to bits to counts."""
