"""The steps that every format shares: encoding, separator, header, numbers and dates."""
