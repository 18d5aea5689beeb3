import { CredentialsRefused } from './errors.ts';
import { storeHttp } from './http.ts';
import { STORE_KINDS } from './kinds.ts';
import type { Store, StoreAccess, StoreKind } from './store.ts';

export interface SavedAccess extends Omit<StoreAccess, 'http'> {
  kind: string;
  mayBePrivate: boolean;
}

export function kindNamed(name: string): StoreKind | undefined {
  return STORE_KINDS.find((kind) => kind.name === name);
}

export function openStore({ kind: name, mayBePrivate, ...access }: SavedAccess): Store {
  const kind = kindNamed(name);
  if (!kind) throw new CredentialsRefused(`This version of Waybill cannot talk to a store of the kind “${name}”.`);
  return kind.open({ ...access, http: storeHttp({ mayBePrivate }) });
}

/** Opens stores, and keeps each for as long as its access stays the same, so that its token is used again. */
export function storeOpener(): (id: number, access: SavedAccess) => Store {
  const opened = new Map<number, { shape: string; store: Store }>();
  return (id, access) => {
    const shape = JSON.stringify(access);
    const known = opened.get(id);
    if (known?.shape === shape) return known.store;
    const store = openStore(access);
    opened.set(id, { shape, store });
    return store;
  };
}
