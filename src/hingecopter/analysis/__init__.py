"""What is made from a recording: reports, exports and replays."""
