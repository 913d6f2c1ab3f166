"""Runs bitextd against Apache Kafka, breaks things, and checks the topics.

It talks to Kafka through kafka-python, which shares no code with librdkafka.
"""
