"""What one beam of a sweep shows."""

# It has a return; is clear; is silent, as drivers write no return; has no reading; met the vehicle
# itself; or is to be ignored.
RETURN, CLEAR, SILENT, BLANK, OWN, MASKED = range(6)
