"""What to play: groups, protocols and pulses. Imports no QCoDeS and opens no instrument."""
