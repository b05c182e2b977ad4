//! Federated training: the coordinator, the aggregators, the participants and the transcript.
