import { type Download, publicDownload } from './public-download.ts';
import { type AddressCheck, publicOrWithin } from './public-http.ts';
import type { SftpLogin, SftpSession } from './sftp.ts';

export interface FileServers {
  download(download: Download): Promise<Date | undefined>;
  openSftp(login: SftpLogin): Promise<SftpSession>;
  privateKeyProblem(privateKey: string, passphrase: string | undefined): Promise<string | undefined>;
  allows: AddressCheck;
}

/** Suppliers' web and SFTP servers. The SSH library is slow to load, so a shop that uses none never does. */
export function fileServers(privateRanges: string[] = []): FileServers {
  const allows = publicOrWithin(privateRanges);
  return {
    allows,
    download: (download) => publicDownload(download, allows),
    openSftp: async (login) => (await import('./sftp.ts')).openSftp(login, allows),
    privateKeyProblem: async (key, passphrase) => (await import('./sftp.ts')).privateKeyProblem(key, passphrase),
  };
}
