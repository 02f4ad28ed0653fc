export const FAILED_DELIVERIES_QUEUE = 'failed-deliveries';
export const KEPT_FAILED_DELIVERIES = 1000;

/** A job's data. Ids are as users see them, and nothing of the request or of the answer is here. */
export interface FailedDelivery {
  eventId: string;
  deliveryId: string;
  destination: string;
  attempts: number;
  cause: string;
}
