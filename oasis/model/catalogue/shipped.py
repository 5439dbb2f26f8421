"""Where each shipped part and recipe lives, under `oasis`. Models store the names, so only the homes may change."""

import importlib
from types import ModuleType

from oasis.errors import UsageError

_PARTS_IN = {
    "features.agc": ["NonlinearAgc"],
    "features.bark": ["BarkBands"],
    "features.encoder": ["Encoder"],
    "features.joined": ["Joined"],
    "features.mfcc": ["Mfcc"],
    "features.normalisers": ["OfflineMeanDeviation", "RunningMeanDeviation", "Rasta"],
    "features.segments": ["SegmentFeatures"],
    "language.phone_loop": ["PhoneNgram"],
    "model.calibration": ["Calibration"],
    "model.vocabulary": ["Vocabulary"],
    "search.aggregation": ["Product", "SegmentMean", "FrameMean"],
    "search.pruning": ["StackSize", "Beam", "SegmentFloor", "ShrinkingStacks"],
    "search.selection": ["MultiStack", "BestFirst", "DepthFirst"],
    "search.stopping": ["Longest", "LongestPerUnit", "AntiPhoneFloor"],
    "search.strategies": ["Search"],
    "search.topology": ["LeftToRight"],
    "sources.anti_phone": ["AntiPhoneClassifier"],
    "sources.classifiers.confidence": ["ConfidenceModel"],
    "sources.classifiers.mixtures": ["GaussianMixtures"],
    "sources.classifiers.networks": ["Perceptron", "FeatureNetwork", "PoolingNetwork"],
    "sources.classifiers.stages": ["Cascade", "RadialBasis", "PairwiseMachines"],
    "sources.columns": ["OnColumns"],
    "sources.frame_thirds": ["FrameThirds"],
    "sources.fusion": ["Fusion"],
    "sources.hmm": ["HmmStates"],
    "sources.hmm_segments": ["HmmSegments"],
    "sources.phone": ["PhoneClassifier"],
    "sources.posteriors": ["ScaledPosteriors"],
    "sources.segmentations": ["FrameBoundaries", "Replicator"],
    "sources.sentences": ["SentenceFusion"],
    "sources.tables.segmentation": ["Segmentation"],
    "sources.tables.spectral_change": ["SpectralChange"],
    "whisper.checkpoints": ["FineTuned"],
    "whisper.rescorer": ["WhisperRescorer"],
    "whisper.second_pass": ["SecondPass"],
    "training.classifiers.estimators": ["MixtureClassifier", "Unsaved"],
    "papers.antal.durations": ["DurationLimits"],
    "papers.common.linear_prediction": ["LinearPrediction"],
    "papers.common.mel_cepstra": ["MelCepstra"],
    "papers.common.short_time": ["ShortTime", "LogEnergy", "ZeroCrossings"],
    "papers.driaunys.templates": ["AveragedTemplates"],
    "papers.dumitru.fuzzy_hmm": ["FuzzyHmm"],
    "papers.dumitru.fuzzy_perceptron": ["FuzzyPerceptron"],
    "papers.dumitru.homomorphic": ["RealCepstra", "Formants"],
    "papers.dumitru.kohonen": ["KohonenMap"],
    "papers.dumitru.plp": ["PerceptualLinearPrediction"],
    "papers.dumitru.triphones": ["TiedTriphones"],
    "papers.tambakas.boundaries": ["PrototypeBoundaries", "EnergyRules"],
    "papers.tambakas.durations": ["DurationHistograms"],
    "papers.tambakas.preselection": ["Preselection"],
    "papers.tambakas.prototypes": ["Prototypes", "PrototypeHistograms"],
}
PARTS = {name: home for home, names in _PARTS_IN.items() for name in names}
RECIPES = {
    "segmental": "training.recipes.segmental",
    "segmental-encoder": "training.recipes.segmental_encoder",
    "hmm": "training.recipes.hmm",
    "hmm-encoder": "training.recipes.hmm_encoder",
    "gmm-duration": "papers.antal.recipe",
    "templates": "papers.driaunys.recipe",
    "triphone": "papers.dumitru.recipes.triphone",
    "hybrid": "papers.dumitru.recipes.hybrid",
    "svm": "papers.dumitru.recipes.svm",
    "kohonen": "papers.dumitru.recipes.kohonen",
    "fuzzy-mlp": "papers.dumitru.recipes.fuzzy_mlp",
    "fuzzy-hmm": "papers.dumitru.recipes.fuzzy_hmm",
    "energy-rules": "papers.tambakas.recipe",
}


def import_home(name: str, home: str) -> ModuleType:
    """The module of a part or a recipe. An installation may leave `papers` out."""
    try:
        return importlib.import_module(f"oasis.{home}")
    except ModuleNotFoundError as missing:
        if not (missing.name or "").startswith("oasis.papers"):
            raise
        raise UsageError(f"{name} needs {missing.name}, which this installation of OASIS lacks") from missing
