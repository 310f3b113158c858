//! Recording a refund.

use tributary_domain::accounts::Permission::ConversionsWrite;
use tributary_domain::orders::RefundRequest;
use tributary_store::keys;

use super::order::NOT_FOUND;
use super::{OrderDetail, detail, load, save};
use crate::{Cx, Result, boxed};

#[boxed]
pub async fn refund(cx: &Cx, request: &RefundRequest) -> Result<OrderDetail> {
    cx.require(ConversionsWrite)?;
    let id = cx.table().get(keys::order_number(cx.t, &request.order_id)).await?.ok_or(NOT_FOUND)?.to;
    cx.transact(|| async {
        let mut draft = cx.draft();
        let old = load(cx, &mut draft, id).await?;
        let mut order = old.clone();
        order.refund(request, cx.act(&draft))?;
        save(cx, &mut draft, Some(&old), &mut order).await?;
        let detail = detail(cx, &mut draft, order).await?;
        Ok((draft, detail))
    })
    .await
}
