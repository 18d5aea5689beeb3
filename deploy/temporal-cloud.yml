# Laid over docker-compose.yml, this leaves out the four Temporal services. See docs/operator/deployment.md.
services:
  temporal-schema:
    profiles: [own-temporal]
  temporal:
    profiles: [own-temporal]
  temporal-namespace:
    profiles: [own-temporal]
  temporal-ui:
    profiles: [own-temporal]
