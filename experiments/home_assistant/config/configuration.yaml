homeassistant:
  language: en
  packages: !include_dir_named packages

conversation:
  intents:
    Bins:
      - "which bin goes out [tonight]"

automation:
  - id: movie
    alias: Movie
    triggers: [{trigger: conversation, command: ["[it is] movie time"]}]
    actions: [{set_conversation_response: Enjoy}]

script:
  bedtime:
    sequence:
      - repeat:
          count: 1
          sequence:
            - action: assist_satellite.ask_question
              data:
                entity_id: assist_satellite.kitchen
                question: Shall I lock up?
                answers:
                  - {id: "yes", sentences: ["go ahead", "yes [please]"]}
                  - {id: "no", sentences: "not yet"}
