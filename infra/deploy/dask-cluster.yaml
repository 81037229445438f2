# A standing cluster for the dask-kubernetes operator, at tls://tan45-scheduler.NAMESPACE:8786.
# Name your own image below, and create the secret first: see docs/clusters.md.
apiVersion: kubernetes.dask.org/v1
kind: DaskCluster
metadata:
  name: tan45
  labels:
    app.kubernetes.io/name: tan45
spec:
  scheduler:
    spec:
      automountServiceAccountToken: false
      securityContext: &user {runAsNonRoot: true, runAsUser: 10001, fsGroup: 10001}
      volumes: &volumes
        - name: tls
          secret: {secretName: tan45-dask-tls, defaultMode: 288} # 0440
      containers:
        - name: scheduler
          image: &image tan45:local
          args:
            - dask
            - scheduler
            - --protocol=tls
            - --host=0.0.0.0
            - --port=8786
            - --no-dashboard
            - --dashboard-address=127.0.0.1:0
            - --tls-ca-file=/tls/ca.crt
            - --tls-cert=/tls/tls.crt
            - --tls-key=/tls/tls.key
          ports:
            - {name: tcp-comm, containerPort: 8786, protocol: TCP}
          readinessProbe:
            tcpSocket: {port: tcp-comm}
          env: &env
            - {name: DASK_DISTRIBUTED__SCHEDULER__ACTIVE_MEMORY_MANAGER__START, value: "False"}
            - {name: DASK_DISTRIBUTED__WORKER__PROFILE__ENABLED, value: "False"}
            - {name: DASK_DISTRIBUTED__ADMIN__SYSTEM_MONITOR__GIL__ENABLED, value: "False"}
            - {name: DASK_DISTRIBUTED__SCHEDULER__HTTP__ROUTES, value: "[]"}
            - {name: DASK_DISTRIBUTED__WORKER__HTTP__ROUTES, value: "[]"}
          resources: &resources
            requests: {cpu: "1", memory: 2Gi}
          securityContext: &confined
            allowPrivilegeEscalation: false
            capabilities: {drop: [ALL]}
          volumeMounts: &mounts
            - {name: tls, mountPath: /tls, readOnly: true}
    service:
      type: ClusterIP
      selector:
        dask.org/cluster-name: tan45
        dask.org/component: scheduler
      ports:
        - {name: tcp-comm, protocol: TCP, port: 8786, targetPort: tcp-comm}
  worker:
    replicas: 4
    spec:
      automountServiceAccountToken: false
      securityContext: *user
      volumes: *volumes
      containers:
        - name: worker
          image: *image
          args:
            - dask
            - worker
            - tls://tan45-scheduler:8786
            - --nthreads=1
            - --no-dashboard
            - --dashboard-address=127.0.0.1:0
            - --memory-limit=0
            - --tls-ca-file=/tls/ca.crt
            - --tls-cert=/tls/tls.crt
            - --tls-key=/tls/tls.key
          env: *env
          resources: *resources
          securityContext: *confined
          volumeMounts: *mounts
