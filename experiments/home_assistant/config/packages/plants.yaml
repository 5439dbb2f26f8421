conversation:
  intents:
    Plants: "water the plants"
