"""The safety filter's shell: messages in, SafetyFilter, messages out."""
