language: en
intents:
  AddItem:
    data:
      - sentences: ["add {item} to (my|the) [shopping] list"]
  ReadList:
    data:
      - sentences: ["read (my|the) [shopping] list"]
lists:
  item: {wildcard: true}  # any words, which come back as free text
