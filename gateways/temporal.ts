import { Client, Connection, type TLSConfig } from '@temporalio/client';

export interface TemporalSettings {
  address: string;
  namespace: string;
  taskQueue: string;
  apiKey?: string | undefined;
  tls?: TLSConfig | boolean | undefined;
}

/** A client that connects when first used, so that whoever holds it can start while Temporal is down. */
export function temporalClient({ address, namespace, apiKey, tls }: TemporalSettings): Client {
  const connection = Connection.lazy({
    address,
    apiKey,
    tls,
    // Left alone, gRPC waits up to two minutes between tries, long after a restarted server is back.
    channelArgs: { 'grpc.initial_reconnect_backoff_ms': 200, 'grpc.max_reconnect_backoff_ms': 1000 },
  });
  return new Client({ connection, namespace });
}
