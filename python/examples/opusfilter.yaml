# opusfilter opusfilter.yaml
steps:
  - type: filter
    parameters:
      inputs: [corpus.de, corpus.en]
      outputs: [kept.de, kept.en]
      filters:
        - BitextdFilter:
            languages: [de, en]
            threshold: 0.5
            settings: {filter.max_tokens: 100}
          module: bitextd.opusfilter
