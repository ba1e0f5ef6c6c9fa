"""What runs behind the pages: sessions and worker processes."""
