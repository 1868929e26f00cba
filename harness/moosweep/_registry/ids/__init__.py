"""The ids of stored results, and the revisions of the user's code that go into them."""
