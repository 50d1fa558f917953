# Two shards on one Bitget account, for Kubernetes 1.29 or later. See docs/deployment.md.
# One list, so that the second StatefulSet can reuse the first one's containers.
apiVersion: v1
kind: List
items:
  - apiVersion: v1
    kind: ConfigMap
    metadata: { name: requote }
    data:
      eth.yaml: |
        instance: shard-eth # each shard has its own, and touches no other's orders
        dataDir: /data
        http: { host: 0.0.0.0, port: 9464 }
        venues:
          bitget:
            type: bitget
            environment: test # live also needs --live in the bot's args
            share: 0.5 # of the account's rate limits; the shards' shares add up to 1 at most
            credentials:
              key: "${file:/secrets/key}"
              secret: "${file:/secrets/secret}"
              passphrase: "${file:/secrets/passphrase}"
        markets:
          - id: eth
            venue: bitget
            symbol: ETHUSDT
            strategy: { type: ladder, levels: 3, offsetBps: 4, stepBps: 2, size: 0.05 }
            risk: { maxPosition: 1, maxDailyLoss: 100 }
      btc.yaml: |
        instance: shard-btc
        dataDir: /data
        http: { host: 0.0.0.0, port: 9464 }
        venues:
          bitget:
            type: bitget
            environment: test
            share: 0.5
            credentials:
              key: "${file:/secrets/key}"
              secret: "${file:/secrets/secret}"
              passphrase: "${file:/secrets/passphrase}"
        markets:
          - id: btc
            venue: bitget
            symbol: BTCUSDT
            strategy: { type: ladder, levels: 3, offsetBps: 4, stepBps: 2, size: 0.002 }
            risk: { maxPosition: 0.04, maxDailyLoss: 100 }

  - apiVersion: v1
    kind: Service
    metadata: { name: requote }
    spec:
      clusterIP: None
      publishNotReadyAddresses: true # a bot that is not ready is the one to scrape
      selector: { app: requote }
      ports: [{ name: http, port: 9464 }]

  - apiVersion: apps/v1
    kind: StatefulSet
    metadata: { name: requote-eth }
    spec:
      serviceName: requote
      replicas: 1 # never more: two bots with one `instance` cancel each other's orders
      selector:
        matchLabels: { app: requote, shard: eth }
      template:
        metadata:
          labels: { app: requote, shard: eth }
        spec:
          terminationGracePeriodSeconds: &grace 60 # longer than shutdownTimeoutMs
          automountServiceAccountToken: false
          securityContext: &podSecurity
            runAsNonRoot: true
            fsGroup: 1000
            seccompProfile: { type: RuntimeDefault }
          # As a sidecar, the watchdog starts before the bot and stops after it.
          initContainers: &sidecars
            - name: watchdog
              image: &image registry.example.com/requote:0.1.0
              restartPolicy: Always
              args: [watchdog, -c, /config/requote.yaml, --url, "http://127.0.0.1:9464"]
              resources:
                requests: { cpu: 20m, memory: 128Mi }
                limits: { memory: 256Mi }
              securityContext: &security
                allowPrivilegeEscalation: false
                readOnlyRootFilesystem: true
                capabilities: { drop: [ALL] }
              volumeMounts:
                # No subPath, which would never see a change to the ConfigMap.
                - &config { name: config, mountPath: /config, readOnly: true }
                - &secrets { name: secrets, mountPath: /secrets, readOnly: true }
          containers: &containers
            - name: requote
              image: *image
              args: [run, -c, /config/requote.yaml]
              ports: [{ name: http, containerPort: 9464 }]
              startupProbe:
                httpGet: { path: /healthz, port: http }
                periodSeconds: 2
                failureThreshold: 30
              livenessProbe:
                httpGet: { path: /healthz, port: http }
                periodSeconds: 10
                timeoutSeconds: 3
              readinessProbe:
                httpGet: { path: /readyz, port: http }
                periodSeconds: 5
                timeoutSeconds: 3
              # No CPU limit: throttling would hold back amends and cancels.
              resources:
                requests: { cpu: 500m, memory: 256Mi }
                limits: { memory: 512Mi }
              securityContext: *security
              volumeMounts: [*config, *secrets, { name: data, mountPath: /data }]
          volumes:
            - name: config
              configMap: { name: requote, items: [{ key: eth.yaml, path: requote.yaml }] }
            - &secretsVolume { name: secrets, secret: { secretName: requote } }
      volumeClaimTemplates: &claims
        - metadata: { name: data }
          spec:
            accessModes: [ReadWriteOnce]
            resources: { requests: { storage: 5Gi } }

  - apiVersion: apps/v1
    kind: StatefulSet
    metadata: { name: requote-btc }
    spec:
      serviceName: requote
      replicas: 1
      selector:
        matchLabels: { app: requote, shard: btc }
      template:
        metadata:
          labels: { app: requote, shard: btc }
        spec:
          terminationGracePeriodSeconds: *grace
          automountServiceAccountToken: false
          securityContext: *podSecurity
          initContainers: *sidecars
          containers: *containers
          volumes:
            - name: config
              configMap: { name: requote, items: [{ key: btc.yaml, path: requote.yaml }] }
            - *secretsVolume
      volumeClaimTemplates: *claims
