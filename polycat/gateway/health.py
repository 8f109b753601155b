"""What supervisors, load balancers and Prometheus ask. None needs credentials or has a limit."""

from polycat.core.rights import ANONYMOUS
from polycat.dialects.wire.api import Api, Route
from polycat.dialects.wire.call import Call
from polycat.dialects.wire.reply import Reply, text_reply
from polycat.gateway.metrics import MEDIA_TYPE, Metrics


def alive(_: Call) -> Reply:
    """200 while the process serves, even with the database away."""
    return text_reply("ok\n")


def ready(call: Call) -> Reply:
    """200 if the database answers, else 503."""
    with call.reading():
        return text_reply("ok\n")


def probes(metrics: Metrics) -> Api:
    def counts(_: Call) -> Reply:
        """Request counts and durations, in Prometheus's text format."""
        return Reply(metrics.exposition(), MEDIA_TYPE)

    return Api(
        name="health",
        claims=("healthz", "readyz", "metrics"),
        routes=[
            Route("/healthz", {"GET": alive}),
            Route("/readyz", {"GET": ready}),
            Route("/metrics", {"GET": counts}),
        ],
        authenticate=lambda _: ANONYMOUS,
        refuse=lambda _, refusal: text_reply(f"{refusal.message}\n", refusal.status),
        headers={"cache-control": "no-store"},
        bare=True,
    )
