"""What the values of a field mean, however people typed them. They are stored only as typed."""
