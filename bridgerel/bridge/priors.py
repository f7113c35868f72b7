"""A prior as a bridge file states it."""

from typing import Annotated

from pydantic import PlainSerializer, PlainValidator

from bridgerel.probability.distributions import Prior
from bridgerel.probability.parameters import Belief

StatedBelief = Annotated[
    Belief,
    PlainValidator(lambda spec: Prior.from_dict(spec) if isinstance(spec, dict) else spec),
    PlainSerializer(lambda prior: prior.to_dict() if isinstance(prior, Prior) else prior),
]
