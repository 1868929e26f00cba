"""Parameters that several families take, and the notices for when they do not suit a front."""
