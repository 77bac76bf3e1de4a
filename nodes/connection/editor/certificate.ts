import type { CertificateSummary } from '../../../src/client/trust';
import { t } from '../../kit/editor/red';
import { element, icon } from '../../kit/editor/widgets';

const FIELDS = ['subject', 'issuer', 'validFrom', 'validTo', 'fingerprint'] as const;

/** The certificate comes from whoever answered, so all of it goes in as text. */
export function certificateTable(certificate: CertificateSummary): JQuery {
  return element('div', 'mcx-certificate').append(
    FIELDS.flatMap((field) => [
      element('span', 'mcx-muted', t(`certificate.${field}`)),
      element('span', `mcx-certificate-${field}`, certificate[field]),
    ]),
  );
}

export function trustOffer(replacesPin: boolean, trust: () => void): JQuery {
  return element('div', 'mcx-trust').append(
    element(
      'div',
      replacesPin ? 'mcx-warning' : '',
      t(replacesPin ? 'certificate.replaceTip' : 'certificate.trustTip'),
    ),
    element('button', 'red-ui-button')
      .attr({ type: 'button', id: 'mcx-trust-certificate' })
      .append(icon('key'), ' ', element('span', '', t(replacesPin ? 'certificate.replace' : 'certificate.trust')))
      .on('click', trust),
  );
}
