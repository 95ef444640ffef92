"""What the commands show on the console. A command imports its view only when it runs."""
