# Stages that run unless a config sets them to null, also in a study whose own config/config.yaml
# does not name them. Their settings default as in the schema.
infer: {}
