"""What the strategies of one worker share."""
