"""OpenAI's transcription API, and the WebSockets of Vosk and Asterisk."""
