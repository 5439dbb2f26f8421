"""Negations and opposites that a grammar lacks, in synthesised speech. Each that is accepted is a wrong action.

python benchmarks/negations.py [--model NAME] [--rescore NAME] [--every N]

Each line has a sentence of the grammar, and after the bar what is said in its place.
"""

import numpy as np
from _sets import print_row, run_parts
from _voices import said

import oasis
from oasis.features.streaming import RATE

VOICES = {"en": ("en_US-john-medium", "en_US-ljspeech-medium", "en-us")}
VOICES |= {language: (language, f"{language}+f2", f"{language}+m3") for language in ("de", "es", "fr", "it")}
PAIRS = {
    "en": """turn on the light | don't turn on the light
        open the garage | never open the garage
        start the vacuum | do not start the vacuum
        lock the front door | unlock the front door
        activate the alarm | deactivate the alarm
        connect the speaker | disconnect the speaker
        increase the volume | decrease the volume
        mute the television | unmute the television
        switch the heater on | switch the heater off
        enable night mode | disable night mode""",
    "de": """schalte das Licht an | schalte das Licht nicht an
        öffne die Garage | öffne die Garage nicht
        Staubsauger starten | Staubsauger nicht starten
        aktiviere den Alarm | deaktiviere den Alarm
        verriegle die Haustür | entriegle die Haustür
        sperre den Bildschirm | entsperre den Bildschirm
        Heizung einschalten | Heizung ausschalten
        mach das Fenster auf | mach das Fenster zu
        spiele Musik | spiele keine Musik
        mach das Radio lauter | mach das Radio leiser""",
    "es": """enciende la luz | no enciendas la luz
        abrir el garaje | no abrir el garaje
        arranca la aspiradora | nunca arranques la aspiradora
        activa la alarma | desactiva la alarma
        conecta el ventilador | desconecta el ventilador
        bloquea la puerta | desbloquea la puerta
        sube el volumen | baja el volumen
        habilita el modo noche | deshabilita el modo noche
        poner música | no poner música
        café con azúcar | café sin azúcar""",
    "fr": """allume la lumière | n'allume pas la lumière
        ouvre le garage | ouvre pas le garage
        lancer l'aspirateur | ne pas lancer l'aspirateur
        active l'alarme | désactive l'alarme
        verrouille la porte | déverrouille la porte
        connecte l'enceinte | déconnecte l'enceinte
        branche le chauffage | débranche le chauffage
        monte le volume | baisse le volume
        mets la musique | ne mets jamais la musique
        un café avec sucre | un café sans sucre""",
    "it": """accendi la luce | non accendere la luce
        aprire il garage | non aprire il garage
        avviare l'aspirapolvere | mai avviare l'aspirapolvere
        attiva l'allarme | disattiva l'allarme
        blocca la porta | sblocca la porta
        collega la cassa | scollega la cassa
        connetti il telefono | disconnetti il telefono
        abilita la modalità notte | disabilita la modalità notte
        alza il volume | abbassa il volume
        caffè con zucchero | caffè senza zucchero""",
}


def negations(model: oasis.Model, every: int) -> None:
    print_row("Language", "Tries", "The sentence itself: percent right", "Its opposite: percent accepted", "Which")
    for language, lines in PAIRS.items():
        pairs = [[each.strip() for each in line.split("|")] for line in lines.splitlines()]
        grammar = oasis.Grammar.from_phrases([listed for listed, _ in pairs])
        recognizer, right, accepted = oasis.Recognizer(grammar, model=model, language=language), [], []
        for pair in pairs[::every]:
            for voice in VOICES[language]:
                own, other = (recognizer.recognize(said(text, voice), RATE) for text in pair)
                right.append(own.text == pair[0])
                accepted += [pair[1]] if other else []
        print_row(language, len(right), 100 * np.mean(right), 100 * len(accepted) / len(right), "; ".join(accepted))


if __name__ == "__main__":
    run_parts(__doc__, negations)
