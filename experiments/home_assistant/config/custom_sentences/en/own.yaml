language: en
intents:
  Fetch:
    data:
      - sentences: ["fetch <the> {name}"]
  Count:
    data:
      - sentences: ["count to {small}"]
  Feed:
    data:
      - sentences: ["(feed|walk) the (cat|dog)"]
        required_keywords: [dog, Feed]
  Radio:
    data:
      - sentences: ["tune the radio in <area>", "stop the radio"]
lists:
  name:
    values: [slippers]
  small:
    range: {from: 1, to: 30, digits: false}
