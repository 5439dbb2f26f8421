"""Speech to text and wake words by the Wyoming protocol, as Home Assistant and its satellites speak it."""
