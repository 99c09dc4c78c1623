"""What is worth an alert (`rules`), and which alerts stand (`book`)."""
