"""What people read: tables, figures and the pages that hold them."""
